// The longest waiter whose condition holds goes first.
// $ cobegin verify automatic_signals_in_order.pas --output
//     in 1 way
//     prints 2 / 3 / 1
monitor Gate;
  var level, waiting : integer;
  procedure pass(id, needs : integer); begin waiting += 1; await level >= needs; print(id); level += id div 3 end
  procedure raise(); begin level := 1 end
  function count() : integer; begin result := waiting end
end
process P[id : 1..3]; begin while Gate.count() < id - 1 do null; Gate.pass(id, 1 + ord(id = 1)) end
process Q; begin while Gate.count() < 3 do null; Gate.raise() end
