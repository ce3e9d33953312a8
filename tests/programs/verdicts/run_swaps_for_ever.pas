// Whoever wins the swap lock never gives it back, so the other swaps for ever.
//
// $ cobegin verify run_swaps_for_ever.pas --json    # exit 1
//     "deadlock-freedom":"violated"
// $ cobegin run run_swaps_for_ever.pas    # exit 1
//     deadlock
var taken : boolean;

process Painter[i : 1..2];
var mine : boolean;
begin
  mine := true;
  repeat swap(mine, taken) until not mine;
  print("painting");
end
