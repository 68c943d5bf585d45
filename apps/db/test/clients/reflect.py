import datetime
import decimal
import json
import sys

import sqlalchemy as sa

engine = sa.create_engine(f"mysql+pymysql://root:{sys.argv[2]}@127.0.0.1:{sys.argv[1]}/python")
model = sa.MetaData()
sa.Table("kinds", model, sa.Column("id", sa.Integer, primary_key=True), sa.Column("name", sa.String(20), unique=True))
sa.Table(
    "items",
    model,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("kind", sa.ForeignKey("kinds.id", ondelete="CASCADE")),
    sa.Column("price", sa.Numeric(8, 2)),
    sa.Column("made", sa.DateTime),
    sa.Column("facts", sa.JSON),
)
model.create_all(engine)

reflected = sa.MetaData()
reflected.reflect(engine)
kinds, items = reflected.tables["kinds"], reflected.tables["items"]
with engine.begin() as connection:
    [kind] = connection.execute(kinds.insert().values(name='it\'s "é" 😀')).inserted_primary_key
    made = datetime.datetime(2024, 2, 29, 1, 2, 3)
    connection.execute(items.insert().values(kind=kind, price=decimal.Decimal("12.5"), made=made, facts={"a": [1, None]}))
    row = connection.execute(sa.select(kinds.c.name, items.c.price, items.c.made, items.c.facts).join(items)).one()

inspector = sa.inspect(engine)
references = inspector.get_foreign_keys("items")
facts = {
    "tables": inspector.get_table_names(),
    "columns": [f"{column.name} {column.type}" for column in items.columns],
    "key": inspector.get_pk_constraint("items")["constrained_columns"],
    "references": [[key["constrained_columns"], key["referred_table"], key["options"]["ondelete"]] for key in references],
    "indexes": [[index["name"], index["unique"]] for index in inspector.get_indexes("kinds")],
    "row": list(row),
}
print(json.dumps(facts, default=str))
