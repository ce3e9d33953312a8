// Once the belt has stopped, the packer copies a count that no longer grows while waiting for a van that never comes.
//
// $ cobegin verify spin_copies_a_counter.pas --max-states 200000 --json    # exit 1
//     "deadlock-freedom":"violated"
var boxes : integer;
    stopped, van_here : boolean;

process Packer;
var noted : integer;
begin
  while not stopped do boxes := boxes + 1;
  while not van_here do noted := boxes;
end

process Foreman;
begin
  stopped := true;
end
