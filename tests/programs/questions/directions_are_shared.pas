// The parameter picks a counter, so two cars may pass the same value, whatever it is called.
//
// $ cobegin verify directions_are_shared.pas    # exit 1
//     An assertion or an invariant can fail
monitor Lane;
  var cars : array[0..1] of integer;
      clear : array[0..1] of condition;
  invariant cars[0] = 0 or cars[1] = 0;

  procedure enter(i : integer);
  begin if cars[1 - i] > 0 then clear[i].wait(); cars[i] := cars[i] + 1 end

  procedure leave(i : integer);
  begin cars[i] := cars[i] - 1; clear[1 - i].signal() end
end
