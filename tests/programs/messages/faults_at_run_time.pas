// $ cobegin run faults_at_run_time.pas -D to=1    # exit 1
//     A sent a message of type boolean, but this receives type integer
// $ cobegin run faults_at_run_time.pas -D to=3    # exit 1
//     process index 3 is out of range 1..2
process A; var k : integer := to; begin send(true, B[k]); send(1, B[k]) end
process B[i : 1..2]; var n : integer; b : boolean; begin receive(n, A); receive(b, A) end
