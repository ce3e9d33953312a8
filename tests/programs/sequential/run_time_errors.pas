// $ cobegin run run_time_errors.pas -D which=1    # exit 1
//     run-time error in main, line 25: 9223372036854775807 + 1 does not fit
// $ cobegin run run_time_errors.pas -D which=2    # exit 1
//     division by zero: 7 is divided by 0
// $ cobegin run run_time_errors.pas -D which=3    # exit 1
//     the value 7 is out of range 1..3
// $ cobegin run run_time_errors.pas -D which=4    # exit 1
//     index -1 is out of range 0..2
// $ cobegin run run_time_errors.pas -D which=5    # exit 1
//     -9223372036854775808 div -1 does not fit
// $ cobegin run run_time_errors.pas -D which=6    # exit 1
//     `sqrt(zero - 1)` has no result for -1.0
// $ cobegin run run_time_errors.pas -D which=7    # exit 1
//     too large for a real
// $ cobegin run run_time_errors.pas -D which=8    # exit 1
//     the assertion `zero > 0` is false, with zero = 0: it must be positive
// $ cobegin run run_time_errors.pas -D which=9    # exit 1
//     runaway recursion ... `down`
var zero : integer; small : 1..3; a : array[0..2] of integer; r : real := 1e308;

procedure down(); var pad : array[1..500] of integer; begin pad[1] := zero; down() end

begin
  case which of
    1 : print(maxint + (zero + 1));
    2 : print(7 div zero);
    3 : small := zero + 7;
    4 : a[zero - 1] := 0;
    5 : print((zero - maxint - 1) div (zero - 1));
    6 : print(sqrt(zero - 1));
    7 : r := r * 10;
    8 : assert(zero > 0, "it must be positive");
    9 : down();
  end
end.
