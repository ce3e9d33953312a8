// $ cobegin run invariant_at_a_wait.pas    # exit 1
//     the invariant `n = 0` is false, with n = 1
monitor M;
  var n : integer; c : condition;
  invariant n = 0;
  procedure p(); begin n := 1; c.wait(); n := 0 end
  procedure q(); begin c.signal() end
end
begin M.p() end.
