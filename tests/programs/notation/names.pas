// $ cobegin run names.pas -D N=7
//     | 1 7 2 3 4 5
//     | 6
VAR n, número, monitor, in, fin, cond, signal, P, λ : INTEGER;
monitor Cola;
  var espera : condition;
  procedure espera(); begin if false then espera.wait(); print(6); espera.signal() end
end
Procedure Cliente(); Begin numero := 2 End
BEGIN
  n := 1; cliente(); monitor := 3; in := 4; fin := in; cond := fin; signal := cond + 1; P := signal; λ := P;
  PRINT(n, N, Número, monitor, in, λ);
  cola.Espera();
END.
