import { textOf } from '../session/arguments.ts';
import { columnsOf, type Extensions, type TableFunction, TEXT } from '../session/extensions.ts';
import { filteredTable } from '../system-tables/filtered-table.ts';
import { runTests } from '../version-control/tests.ts';
import { jsonDiff, queryDiff } from './comparisons.ts';
import { diff, diffStat, diffSummary } from './diffs.ts';
import { branchStatus, logFunction, reflog } from './logs.ts';
import { patch, schemaDiff } from './patch.ts';

const testRun: TableFunction = (scope, values, name) =>
  filteredTable(
    name,
    columnsOf({ test_name: TEXT, test_group_name: TEXT, query: TEXT, status: TEXT, message: TEXT }),
    [],
    function* () {
      const results = yield* runTests(scope, values.length > 0 ? values.map(textOf) : ['*']);
      yield* results.map(({ test, failure }) => [
        test.test_name,
        test.test_group ?? '',
        test.test_query,
        failure === undefined ? 'PASS' : 'FAIL',
        failure ?? '',
      ]);
    },
  );

export const HISTORY_FUNCTIONS: Extensions = {
  tableFunctions: {
    dolt_branch_status: branchStatus,
    dolt_diff: diff,
    dolt_diff_stat: diffStat,
    dolt_diff_summary: diffSummary,
    dolt_json_diff: jsonDiff,
    dolt_log: logFunction,
    dolt_patch: patch,
    dolt_schema_diff: schemaDiff,
    dolt_query_diff: queryDiff,
    dolt_reflog: reflog,
    dolt_test_run: testRun,
  },
};
