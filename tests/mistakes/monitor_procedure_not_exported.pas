monitor M;
  export a;
  procedure a(); begin end
  procedure b(); begin end
end
process P; begin M.b() end
