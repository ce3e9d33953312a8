// $ cobegin run pasted_from_a_pdf.pas
//     | it’s 3 2
   const deﬁnido = 5;
   var canƟdad, x₁ : integer;
   begin
     cantidad := definido − 2;
5    x1 := cantidad – 1;
     …
     print(“it’s ”, canƟdad, x₁);
   end
