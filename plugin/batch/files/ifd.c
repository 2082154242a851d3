/* Directories in memory. */
#include "batch/files/ifd.h"

#include <string.h>

static void entry_clear(void *data)
{
    IfdEntry *entry = data;
    g_clear_pointer(&entry->value, g_bytes_unref);
    g_clear_pointer(&entry->children, g_ptr_array_unref);
}

Ifd *ifd_new(bool big_endian)
{
    Ifd *ifd = g_new0(Ifd, 1);
    ifd->entries = g_array_new(FALSE, FALSE, sizeof(IfdEntry));
    g_array_set_clear_func(ifd->entries, entry_clear);
    ifd->big_endian = big_endian;
    return ifd;
}

void ifd_free(Ifd *ifd)
{
    g_array_unref(ifd->entries);
    g_free(ifd);
}

int ifd_type_size(int type)
{
    static const guint8 sizes[] = {0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8};
    const int utf8 = 129; /* of Exif 3 */
    return type < (int)sizeof sizes ? sizes[type] : type == utf8;
}

/* Of the first entry that is not before `tag`. */
static guint place_of(const Ifd *ifd, int tag)
{
    guint low = 0, high = ifd->entries->len;
    while (low < high) {
        const guint middle = (low + high) / 2;
        if (ifd_entry(ifd, middle)->tag < tag)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

IfdEntry *ifd_find(const Ifd *ifd, int tag)
{
    if (!ifd)
        return NULL;
    const guint place = place_of(ifd, tag);
    return place < ifd->entries->len && ifd_entry(ifd, place)->tag == tag ? ifd_entry(ifd, place)
                                                                          : NULL;
}

Ifd *ifd_child(const Ifd *ifd, int tag)
{
    const IfdEntry *entry = ifd_find(ifd, tag);
    return entry && entry->children && entry->children->len ? entry->children->pdata[0] : NULL;
}

guint64 ifd_number(const Ifd *ifd, int tag, guint64 index, guint64 otherwise)
{
    const IfdEntry *entry = ifd_find(ifd, tag);
    if (!entry || index >= entry->count)
        return otherwise;
    const int size = ifd_type_size(entry->type);
    const guint8 *bytes = g_bytes_get_data(entry->value, NULL);
    return number_load(bytes + index * size, size, ifd->big_endian);
}

double ifd_rational(const Ifd *ifd, int tag)
{
    const IfdEntry *entry = ifd_find(ifd, tag);
    if (!entry || entry->type != TIFF_RATIONAL || entry->count == 0)
        return 0;
    const guint8 *bytes = g_bytes_get_data(entry->value, NULL);
    const guint64 below = number_load(bytes + 4, 4, ifd->big_endian);
    return below ? (double)number_load(bytes, 4, ifd->big_endian) / (double)below : 0;
}

GBytes *ifd_bytes(const Ifd *ifd, int tag)
{
    const IfdEntry *entry = ifd_find(ifd, tag);
    return entry && entry->count ? g_bytes_ref(entry->value) : NULL;
}

char *ifd_text(const Ifd *ifd, int tag)
{
    g_autoptr(GBytes) value = ifd_bytes(ifd, tag);
    return value ? g_strndup(g_bytes_get_data(value, NULL), g_bytes_get_size(value)) : NULL;
}

void ifd_remove(Ifd *ifd, int tag)
{
    while (ifd_find(ifd, tag))
        g_array_remove_index(ifd->entries, place_of(ifd, tag));
}

void ifd_add(Ifd *ifd, IfdEntry entry)
{
    const guint place = place_of(ifd, entry.tag + 1);
    g_array_insert_val(ifd->entries, place, entry);
}

void ifd_put(Ifd *ifd, IfdEntry entry)
{
    ifd_remove(ifd, entry.tag);
    ifd_add(ifd, entry);
}

void ifd_set_bytes(Ifd *ifd, int tag, int type, GBytes *value)
{
    const guint64 count = g_bytes_get_size(value) / MAX(ifd_type_size(type), 1);
    ifd_put(ifd, (IfdEntry){tag, type, count, .value = g_bytes_ref(value)});
}

void ifd_set_text(Ifd *ifd, int tag, const char *text)
{
    g_autoptr(GBytes) value = g_bytes_new(text, strlen(text) + 1);
    ifd_set_bytes(ifd, tag, TIFF_ASCII, value);
}

void ifd_set_numbers(Ifd *ifd, int tag, int type, const guint64 *numbers, size_t count)
{
    const int size = type == TIFF_RATIONAL ? 4 : ifd_type_size(type);
    guint8 *bytes = g_malloc_n(count, size);
    for (size_t i = 0; i < count; i++)
        number_store(bytes + i * size, numbers[i], size, ifd->big_endian);
    g_autoptr(GBytes) value = g_bytes_new_take(bytes, count * size);
    ifd_set_bytes(ifd, tag, type, value);
}

void ifd_set_number(Ifd *ifd, int tag, int type, guint64 number)
{
    ifd_set_numbers(ifd, tag, type, &number, 1);
}

IfdEntry ifd_entry_share(const IfdEntry *entry)
{
    IfdEntry shared = *entry;
    g_bytes_ref(shared.value);
    if (shared.children)
        g_ptr_array_ref(shared.children);
    return shared;
}

void ifd_exchange(Ifd *ifd, int tag, int other)
{
    IfdEntry *a = ifd_find(ifd, tag), *b = ifd_find(ifd, other);
    if (!a || !b)
        return;
    const IfdEntry first = *a;
    *a = *b;
    *b = first;
    a->tag = tag;
    b->tag = other;
}
