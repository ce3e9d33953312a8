monitor Buffer;
  procedure insert(); begin end
end
process P; begin Buffer.inserte() end
