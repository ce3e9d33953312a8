// $ cobegin run synonyms.pas
//     | 1 true 1.5
//     | woken
var e : entero; l : long_integer; b : bool := verdadero; f : float := 1.5; d : double;
    s : semaforo; t : sem; u : semaphore; w : semaphore;
monitor M;
  var c : condicion; ready : bool := falso; z : cond;
  procedure stay(); begin while not ready do waitC(c); if false then begin delay(z); wait(z) end; imprime("woken") end
  procedure wake();
  begin
    ready := true; signalC(z); resume(z); signal(z); z.notify(); z.notify_all();
    if empty(z) then signal(c) (notify-all)
  end
end
begin
  initial(s, 1); inicializar(t, 1); sem_init(u, 1); w := 1;
  P(s); V(s); wait(t); signal(t); espera(u); señal(u); w.wait(); w.signal(); w.P(); sem_post(w);
  no-op; skip; sleep_for(0);
  e := aleatorio(1, 1);
  imprime(e, b, f);
  cobegin M.stay(); M.wake() coend
end
