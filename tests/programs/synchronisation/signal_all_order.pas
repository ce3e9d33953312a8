// $ cobegin verify signal_all_order.pas --output
//     in 1 way
//     prints 2 / 3 / 1 / after
// $ cobegin verify signal_all_order.pas --output --signal se
//     prints 2 / 3 / 1 / after
// $ cobegin verify signal_all_order.pas --output --signal sc
//     prints after / 2 / 3 / 1
// $ cobegin verify signal_all_order.pas --output --signal ss
//     prints 2 / 3 / 1
//     ! / after
// $ cobegin run signal_all_order.pas --signal sc
//     | after
//     | 2
//     | 3
//     | 1
monitor Hall;
  var c : condition;
  procedure stay(id : integer); begin c.wait((id + 1) mod 3); print(id) end
  function full() : boolean; begin result := c.queue() = 3 end
  procedure open(); begin c.signal_all(); print("after") end
end
process Guest[id : 1..3]; begin Hall.stay(id) end
process Porter; begin while not Hall.full() do null; Hall.open() end
