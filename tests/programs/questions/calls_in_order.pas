// A small request passes a large one that waits.
//
// $ cobegin verify calls_in_order.pas
//     Not checked: ... add `--in-order Store.take`
// $ cobegin verify calls_in_order.pas --in-order Store.take    # exit 1
//     Calls can be served out of order
// $ cobegin race calls_in_order.pas --in-order Store.take --seed 1    # exit 1
// $ cobegin verify calls_in_order.pas --in-order Store.take -D small=2
//     calls are served in order
// $ cobegin verify calls_in_order.pas --in-order Store.lend    # exit 2
//     names no procedure of a monitor
const small = 1;

monitor Store;
  var stock : integer := 1;
      delivered : condition;

  procedure take(wanted : integer);
  begin
    if stock < wanted then delivered.wait();
    stock := stock - wanted;
    if wanted > 1 then delivered.signal();
  end

  procedure fill();
  begin
    stock := stock + 9;
    delivered.signal();
  end
end

begin
  cobegin Store.take(2); Store.take(small); Store.fill() coend
end.
