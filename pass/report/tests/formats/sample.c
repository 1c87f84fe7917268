#include <string.h>

static int table[8], hits[16];

static void store(int slot) {
	table[slot] = 1;
}

int run(const char *text, int *a, int n) {
	char name[16];
	int sum = 0;
	memcpy(name, text, n & 31); /* </script><b>née</b> */
	for (int i = 0; i < n; i++)
		sum += table[a[i] & 7];
	for (int i = 1; i < n; i++)
		a[i] = a[i - 1];
	/* é */ hits[n & 31]++;
	hits[n & 63] = 0; // octalias: ignore
	store(8);
	return sum + name[0];
}
