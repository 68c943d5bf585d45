export const FRUIT = `
  CREATE TABLE fruit (id INT PRIMARY KEY, name VARCHAR(20) NOT NULL, price DECIMAL(6, 2), note TEXT, UNIQUE KEY (name));
  INSERT INTO fruit VALUES (1, 'apple', 1.50, NULL), (2, 'pear', 2.00, ''), (3, 'plum', 0.25, 'ripe');
`;
