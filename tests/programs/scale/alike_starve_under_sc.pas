// $ cobegin verify alike_starve_under_sc.pas --max-states 10000
// $ cobegin verify alike_starve_under_sc.pas --max-states 10000 --signal sc    # exit 1
//     A process can starve: Bather[...] may wait for ever
// Too heavy to compare the engines
var baths : array[1..12] of boolean;

monitor Tub;
  var full : boolean;
      drained : condition;

  procedure fill(); begin while full do drained.wait(); full := true end
  procedure drain(); begin full := false; drained.signal() end
end

process Bather[i : 1..12];
begin
  while true do begin Tub.fill(); baths[i] := true; Soak(i); baths[i] := false; Tub.drain() end
end
