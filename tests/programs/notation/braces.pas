// $ cobegin run braces.pas
//     | 3 small
int n = 0;
procedure count() {
  while (n < 3) { n++; }
  if (n > 5) { print(n, " large"); } else { print(n, " small"); }
  while (n < 0) {}
}
begin
  { n = 0 }
  count() { counts to three }
end
