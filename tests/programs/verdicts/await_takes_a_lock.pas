// A test-and-set that fails changes nothing, so as the condition of an await it makes a correct lock.
//
// $ cobegin verify await_takes_a_lock.pas --json
//     "outcomes":[{"status":"finished" ... "stamped":3 ... }],"counterexamples"
var busy : boolean;
    stamped : integer;

process Clerk[i : 1..3];
begin
  < await not test_and_set(busy) >;
  stamped := stamped + 1;
  busy := false;
end
