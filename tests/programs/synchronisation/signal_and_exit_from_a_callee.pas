// $ cobegin run signal_and_exit_from_a_callee.pas
//     | outside
monitor M : SS;
  var c : condition;
  export outer;
  procedure inner(); begin c.signal() end
  procedure outer(); begin inner(); print("inside") end
end
begin M.outer(); M.outer(); print("outside") end.
