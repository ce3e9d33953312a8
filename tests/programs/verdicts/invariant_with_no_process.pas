// With no process to start, an invariant is checked when the main block ends.
//
// $ cobegin verify invariant_with_no_process.pas --json    # exit 1
//     "assertions":"violated"
var stock : integer;
invariant stock >= 0;
begin
  stock := -1
end
