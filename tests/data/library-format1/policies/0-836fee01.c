// Found by whet search cache.
#include <whet/cache.h>

const s64 mechanism = SAMPLE_SORT;
const s64 ghost_percent = 800;

double score(const struct cache_ctx *c)
{
	double guess = c->frequency[0] / (c->age / c->capacity_objects + 0.5);

	return (c->hit_density + guess * 0.01) / c->size *
	       pow(c->frequency[1], 0.2);
}
