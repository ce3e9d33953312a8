// $ cobegin verify lock_without_a_marker.pas
//     Data race on `uses`
//     No execution reaches the statement at line 14
//     Not checked: mutual exclusion and progress
// $ cobegin verify lock_without_a_marker.pas --json
//     "races":[{"variable":"uses"
//     "never_reached":[14],"not_checked":["mutual-exclusion","progress"]
var uses : integer;

process User[i : 1..2];
begin
  uses := uses + 1;
  if uses > 2 then
    uses := 0;
end
