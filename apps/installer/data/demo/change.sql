UPDATE airports SET name = 'Harry Reid International' WHERE code = 'LAS';
UPDATE airports SET name = 'Daniel K. Inouye International' WHERE code = 'HNL';
UPDATE airports SET name = 'Louisville Muhammad Ali International' WHERE code = 'SDF';
UPDATE airports SET name = 'Patrick Leahy Burlington International' WHERE code = 'BTV';
UPDATE airports SET name = 'Wichita Dwight D. Eisenhower National' WHERE code = 'ICT';

UPDATE airports SET name = 'McClellan-Palomar', city = 'Carlsbad', state = 'CA' WHERE code = 'CLD';
UPDATE airports SET city = 'Hilton Head Island', state = 'SC' WHERE code = 'HHH';
UPDATE airports SET city = NULL, state = NULL WHERE city = 'NA' AND country <> 'USA';

DELETE FROM airports WHERE code IN ('CGX', 'ISN', 'PFN');
INSERT INTO airports VALUES
  ('ECP', 'Northwest Florida Beaches International', 'Panama City', 'FL', 'USA', 30.358, -85.796),
  ('XWA', 'Williston Basin International', 'Williston', 'ND', 'USA', 48.261, -103.751);
