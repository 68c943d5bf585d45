/** MySQL's error numbers by SQLSTATE. Every other number has the general state, HY000. */
const CODES_BY_STATE: Readonly<Record<string, readonly number[]>> = {
  '01000': [1265, 1311, 1642],
  '02000': [1329, 1643],
  '08004': [1040, 1251],
  '08S01': [1042, 1043, 1047, 1053, 1153, 1156, 1158, 1159, 1160, 1161],
  '0A000': [1312, 1314, 1335, 1336, 1415, 1845, 1846],
  '0K000': [1645],
  '0Z002': [1887, 3004],
  '20000': [1339],
  '21000': [1222, 1241, 1242],
  '21S01': [1058, 1136],
  '22001': [1406],
  '22003': [1264, 1416, 1690, 3155],
  '22004': [1138, 1263],
  '22007': [1292, 1367],
  '22008': [1441],
  '22012': [1365],
  '22018': [3156],
  '2201E': [3020],
  '22032': [3140, 3141, 3144, 3146, 3157, 3158],
  '22034': [3967],
  '22035': [3966],
  '23000': [1022, 1048, 1052, 1062, 1169, 1216, 1217, 1451, 1452, 1557, 1586, 1761, 1762, 1859],
  '24000': [1325, 1326],
  '25000': [1179, 1207],
  '25001': [1568],
  '25006': [1792],
  '28000': [1045, 1698],
  '2F003': [1303],
  '2F005': [1321],
  '35000': [1758],
  '3D000': [1046],
  '40001': [1213],
  '42000': [
    1044, 1049, 1055, 1056, 1057, 1059, 1061, 1063, 1064, 1065, 1066, 1067, 1068, 1069, 1070, 1071, 1072, 1073, 1074,
    1075, 1083, 1084, 1090, 1091, 1101, 1102, 1103, 1104, 1106, 1107, 1110, 1112, 1113, 1115, 1118, 1120, 1121, 1131,
    1132, 1133, 1139, 1140, 1141, 1142, 1143, 1144, 1145, 1147, 1148, 1149, 1162, 1163, 1164, 1166, 1167, 1170, 1171,
    1172, 1173, 1176, 1177, 1178, 1203, 1211, 1226, 1227, 1230, 1231, 1232, 1234, 1235, 1239, 1248, 1250, 1252, 1253,
    1280, 1281, 1286, 1304, 1305, 1308, 1309, 1310, 1313, 1315, 1316, 1318, 1319, 1320, 1322, 1323, 1324, 1327, 1330,
    1331, 1332, 1333, 1337, 1338, 1370, 1403, 1407, 1410, 1413, 1414, 1425, 1426, 1427, 1437, 1439, 1453, 1458, 1460,
    1461, 1463, 1582, 1583, 1584, 1630, 1641, 1687, 1701, 3057, 3131, 3143, 3148, 3149, 3152, 3153, 3154, 3165, 3948,
  ],
  '42S01': [1050],
  '42S02': [1051, 1109, 1146],
  '42S12': [1082],
  '42S21': [1060],
  '42S22': [1054, 1247],
  '45000': [1644],
  '70100': [1317],
};

const STATE_BY_CODE = new Map(
  Object.entries(CODES_BY_STATE).flatMap(([state, codes]) => codes.map((code) => [code, state] as const)),
);

/** An error as a MySQL client expects it. Clients parse some messages, so each keeps MySQL's wording. */
export class SqlError extends Error {
  override readonly name = 'SqlError';
  readonly code: number;
  readonly sqlState: string;

  constructor(code: number, message: string, sqlState = STATE_BY_CODE.get(code) ?? 'HY000') {
    super(message);
    this.code = code;
    this.sqlState = sqlState;
  }
}

/** What is not implemented is refused by name, never ignored. */
export function unsupported(feature: string): SqlError {
  return new SqlError(1235, `This version of Rowhouse doesn't yet support '${feature}'`);
}

export function wrongArguments(operation: string): SqlError {
  return new SqlError(1210, `Incorrect arguments to ${operation}`);
}

/** MySQL's character sets that are not implemented, and the start of their collations' names. */
const OTHER_CHARSETS =
  /^(armscii8|big5|cp(125[0167]|85[02]|866|932)|dec8|eucjpms|euckr|gb(18030|2312|k)|geostd8|greek|hebrew|hp8|keybcs2|koi8[ru]|latin[257]|macce|macroman|sjis|swe7|tis620|ucs2|ujis|utf16le)(_|$)/i;

export function unknownCollation(name: string): SqlError {
  if (OTHER_CHARSETS.test(name)) return unsupported(`the collation ${name}`);
  return new SqlError(1273, `Unknown collation: '${name}'`);
}

export function unknownCharset(name: string): SqlError {
  if (OTHER_CHARSETS.test(name)) return unsupported(`the character set ${name}`);
  return new SqlError(1115, `Unknown character set: '${name}'`);
}

export function collationMismatch(collation: string, charset: string): SqlError {
  return new SqlError(1253, `COLLATION '${collation}' is not valid for CHARACTER SET '${charset}'`);
}

export function wrongArgumentCount(name: string): SqlError {
  return new SqlError(1582, `Incorrect parameter count in the call to native function '${name}'`);
}
