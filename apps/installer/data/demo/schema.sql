CREATE TABLE airports (
  code varchar(4) PRIMARY KEY,
  name varchar(80) NOT NULL,
  city varchar(60),
  state char(2),
  country varchar(40) NOT NULL,
  latitude decimal(11,8) NOT NULL,
  longitude decimal(11,8) NOT NULL,
  KEY by_state (state),
  CONSTRAINT on_earth CHECK (latitude BETWEEN -90 AND 90 AND longitude BETWEEN -180 AND 180)
);

CREATE TABLE routes (
  origin varchar(4),
  destination varchar(4),
  flights int unsigned NOT NULL COMMENT 'In 2008',
  PRIMARY KEY (origin, destination),
  CONSTRAINT route_origin FOREIGN KEY (origin) REFERENCES airports (code) ON DELETE CASCADE,
  CONSTRAINT route_destination FOREIGN KEY (destination) REFERENCES airports (code) ON DELETE CASCADE
);
