// The first N odd numbers add up to N², and the loop ends.
// $ cobegin prove odd_numbers.pas
//     is true, and proved
{ N ≥ 0 }
k := 0; sum := 0;
{ variant: N - k }
{ sum = k² ∧ k ≤ N }
while k < N do begin
  sum := sum + 2 * k + 1;
  k := k + 1
end
{ sum = N² }
