/**
 * Words that name nothing unless quoted. Those that MySQL 8 reserves only because a window function has the name,
 * such as RANK and LEAD, are left out: older schemas use them for columns, and no rule is ambiguous without them.
 */
export const RESERVED_WORDS: ReadonlySet<string> = new Set(
  `add all alter analyze and as asc before between bigint binary blob both by call cascade case change char character
  check collate column condition constraint continue convert create cross current_date current_time current_timestamp
  current_user cursor database databases day_hour day_microsecond day_minute day_second dec decimal declare default
  delayed delete desc describe deterministic distinct distinctrow div double drop dual each else elseif enclosed escaped
  except exists exit explain false fetch float for force foreign from fulltext grant group having high_priority
  hour_microsecond hour_minute hour_second if ignore in index infile inner inout insert int integer intersect interval
  into is iterate join key keys kill lateral leading leave left like limit lines load localtime localtimestamp lock long
  longblob longtext loop low_priority match mediumblob mediumint mediumtext minute_microsecond minute_second mod
  modifies natural not null numeric of on optimize option optionally or order out outer outfile over partition precision
  primary procedure range read reads real recursive references regexp release rename repeat replace require resignal
  restrict return revoke right rlike schema schemas second_microsecond select separator set show signal smallint spatial
  sql sql_big_result sql_calc_found_rows sql_small_result sqlexception sqlstate sqlwarning starting straight_join table
  terminated then tinyblob tinyint tinytext to trailing trigger true undo union unique unlock unsigned update usage use
  using utc_date utc_time utc_timestamp values varbinary varchar varying when where while window with write xor
  year_month zerofill`.split(/\s+/),
);
