// The first owner of a home-made lock forgets to free it, so the second retries for ever.
//
// $ cobegin verify run_retries_compare_and_swap.pas --json    # exit 1
//     "deadlock-freedom":"violated"
// $ cobegin run run_retries_compare_and_swap.pas    # exit 1
//     deadlock
var owner : integer;

function claim(who : integer) : boolean;
begin
  < result := owner = 0; if owner = 0 then owner := who; >;
end

process Tenant[i : 1..2];
begin
  while not claim(i) do null;
  print("moved in");
end
