import java.math.BigDecimal;
import java.sql.*;
import java.time.LocalDateTime;

public class RoundTrip {
  public static void main(String[] args) throws SQLException {
    for (boolean modern : new boolean[] {false, true}) {
      String options = "?allowPublicKeyRetrieval=true&useServerPrepStmts=" + modern + "&useInformationSchema=" + modern;
      try (Connection connection = DriverManager.getConnection("jdbc:mysql://127.0.0.1:" + args[0] + "/java" + options, "app", args[1])) {
        roundTrip(connection);
      }
    }
  }

  static void roundTrip(Connection connection) throws SQLException {
    Statement plain = connection.createStatement();
    plain.execute("DROP TABLE IF EXISTS items, kinds");
    plain.execute("CREATE TABLE kinds (id int PRIMARY KEY)");
    plain.execute("CREATE TABLE items (id int AUTO_INCREMENT PRIMARY KEY, kind int, price decimal(8,2), made datetime,"
        + " sold boolean, FOREIGN KEY (kind) REFERENCES kinds (id))");

    connection.setAutoCommit(false);
    PreparedStatement insert =
        connection.prepareStatement("INSERT INTO items (price, made, sold) VALUES (?, ?, ?)", Statement.RETURN_GENERATED_KEYS);
    insert.setBigDecimal(1, new BigDecimal("12.5"));
    insert.setObject(2, LocalDateTime.of(2024, 2, 29, 1, 2, 3));
    insert.setBoolean(3, true);
    insert.addBatch();
    insert.addBatch();
    insert.executeBatch();
    System.out.print("keys" + column(insert.getGeneratedKeys(), "GENERATED_KEY"));
    Savepoint savepoint = connection.setSavepoint();
    plain.execute("DELETE FROM items");
    connection.rollback(savepoint);
    connection.commit();

    PreparedStatement select = connection.prepareStatement("SELECT price, made, sold FROM items WHERE id = ?");
    select.setInt(1, 2);
    ResultSet row = select.executeQuery();
    row.next();
    System.out.print("; " + row.getObject(1) + " " + row.getObject(2) + " " + row.getObject(3));
    System.out.print("; rows" + column(plain.executeQuery("SELECT COUNT(*) AS n FROM items"), "n"));
    DatabaseMetaData metadata = connection.getMetaData();
    System.out.print("; columns" + column(metadata.getColumns("java", null, "items", "%"), "COLUMN_NAME"));
    System.out.println("; refers items." + column(metadata.getExportedKeys("java", null, "kinds"), "FKCOLUMN_NAME").trim());
  }

  static String column(ResultSet rows, String name) throws SQLException {
    StringBuilder text = new StringBuilder();
    while (rows.next()) text.append(' ').append(rows.getString(name));
    return text.toString();
  }
}
