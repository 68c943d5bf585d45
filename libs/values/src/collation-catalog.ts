export const CODE_POINT_ORDER = 'code points';

/** Each collation's name, its id in MySQL and Dolt, and the file in data/collations that ranks its characters. */
export const CATALOG: readonly (readonly [name: string, id: number, ranks: string])[] = [
  ['binary', 63, CODE_POINT_ORDER],
  ['latin1_swedish_ci', 8, 'latin1_swedish_ci'],
  ['utf8mb3_bin', 83, CODE_POINT_ORDER],
  ['utf8mb3_general_ci', 33, 'utf8mb4_general_ci'],
  ['utf8mb3_unicode_ci', 192, 'utf8mb4_unicode_ci'],
  ['utf8mb4_0900_ai_ci', 255, 'utf8mb4_0900_ai_ci'],
  ['utf8mb4_0900_bin', 309, CODE_POINT_ORDER],
  ['utf8mb4_bin', 46, CODE_POINT_ORDER],
  ['utf8mb4_general_ci', 45, 'utf8mb4_general_ci'],
  ['utf8mb4_unicode_ci', 224, 'utf8mb4_unicode_ci'],
];
