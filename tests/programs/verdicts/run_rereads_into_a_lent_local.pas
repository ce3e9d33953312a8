// The baker rereads an oven that stays at 180, into a variable that is also passed by reference elsewhere.
//
// $ cobegin verify run_rereads_into_a_lent_local.pas --json    # exit 1
//     "deadlock-freedom":"violated"
// $ cobegin run run_rereads_into_a_lent_local.pas    # exit 1
//     deadlock
var oven : integer := 180;

procedure log(var degrees : integer);
begin
  print(degrees);
end

process Baker;
var dial : integer;
begin
  repeat dial := oven until dial >= 220;
  log(dial);
end

process Apprentice;
begin
  print("out for flour");
end
