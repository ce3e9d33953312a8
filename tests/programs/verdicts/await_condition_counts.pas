// A false await is no step, so only the one look that succeeds can be counted.
//
// $ cobegin verify await_condition_counts.pas --json
//     "outcomes":[{"status":"finished" ... "looks":1 ... }],"counterexamples"
var looks : integer;
    ripe : boolean;

function is_ripe() : boolean;
begin
  looks := looks + 1;
  result := ripe;
end

process Picker;
begin
  < await is_ripe() >;
end

process Sun;
begin
  ripe := true;
end
