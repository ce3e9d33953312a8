// Too heavy to compare the engines on.
// $ cobegin race too_many.pas --runs 1    # exit 1
//     more than 10000 processes
// $ cobegin run too_many.pas --sequential    # exit 1
//     more than 10000 processes
procedure split(); begin cobegin split(); split() coend end
begin split() end.
