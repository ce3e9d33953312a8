// $ cobegin run nested_monitors.pas    # exit 1
//     waits on condition Inner.c
//     monitor Inner is free
//     monitor Outer is held by P
monitor Inner;
  var c : condition;
  procedure stay(); begin c.wait() end
  procedure ring(); begin c.signal() end
end
monitor Outer;
  procedure pass(); begin Inner.stay() end
end
process P; begin Outer.pass() end
