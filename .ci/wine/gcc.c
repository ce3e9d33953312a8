// Stands in for MinGW's gcc under Wine: hands its arguments to the same compiler for Linux, and waits for it.
#include <windows.h>

typedef LONG(WINAPI *Spawn)(char *const arguments[], int waits);

int main(int count, char **arguments) {
    (void)count;
    FARPROC found = GetProcAddress(GetModuleHandleA("ntdll.dll"), "__wine_unix_spawnvp");
    arguments[0] = "x86_64-w64-mingw32-gcc";
    return ((Spawn)(void (*)(void))found)(arguments, TRUE);
}
