// $ cobegin verify smaller_size_is_named.pas --max-states 5000    # exit 3
//     The search finishes with `-D dials=
//     ! keeps growing
// Too heavy to compare the engines
const dials = 6;
var last : integer;

process Dial[i : 1..dials];
begin
  while true do begin last := (last + i) mod 5; assert(last < 5) end
end
