// The triple is true, but the invariant forgets that `left` is never negative.
// $ cobegin prove weak_invariant.pas    # exit 1
//     is true, but
//     error[invariant-exit]
{ left = N ∧ N ≥ 0 ∧ moved = 0 }
{ left + moved = N }
while left > 0 do begin
  left := left - 1;
  moved := moved + 1
end
{ moved = N }
