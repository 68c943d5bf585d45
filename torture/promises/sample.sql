CREATE TABLE fruit (
  id BIGINT UNSIGNED AUTO_INCREMENT PRIMARY KEY,
  name VARCHAR(40) COLLATE utf8mb4_0900_ai_ci NOT NULL UNIQUE,
  price DECIMAL(30, 10) CHECK (price >= 0),
  doubled DECIMAL(31, 10) AS (price * 2) STORED,
  grade ENUM('first', 'second') DEFAULT 'first',
  picked DATETIME(6),
  facts JSON,
  note TEXT,
  seal VARBINARY(4)
);
CREATE TABLE sales (fruit BIGINT UNSIGNED, amount DOUBLE, FOREIGN KEY (fruit) REFERENCES fruit (id));
INSERT INTO fruit (id, name, price, picked, facts, note, seal) VALUES
  (1, 'Äpfel 🍎', 12345678901234567890.0123456789, '2024-02-29 23:59:59.999999', '{"n": 9007199254740993}', REPEAT('long ', 2000), 0x00ff),
  (9007199254740993, 'Pear', 0.5, NULL, '[]', '', NULL);
INSERT INTO sales VALUES (1, 0.1), (1, 0.1);
CREATE VIEW cheap AS SELECT name FROM fruit WHERE price < 1;
CREATE TRIGGER round_up BEFORE INSERT ON sales FOR EACH ROW SET NEW.amount = CEIL(NEW.amount);
CREATE PROCEDURE count_sales() SELECT COUNT(*) AS sales FROM sales;
CREATE FUNCTION with_tax(price DECIMAL(30, 10)) RETURNS DECIMAL(32, 11) DETERMINISTIC RETURN price * 1.2
