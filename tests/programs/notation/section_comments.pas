// $ cobegin verify section_comments.pas    # exit 1
//     critical section: line 11
//     remainder section: line 13
//     Mutual exclusion can be violated
// $ cobegin verify section_comments.pas --plain-comments
//     ! Mutual exclusion
var turns : integer;
process P[i : 0..1];
begin
  while true do begin
    (* SC *)
    Work;
    { resto }
  end
end
