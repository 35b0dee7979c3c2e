"""The cache of recently used entries."""

import threading

from clipsc.reuse.recent import Recent


def test_the_least_recently_used_entry_goes():
    cache = Recent(2)
    cache.put("a", 1), cache.put("b", 2), cache.get("a"), cache.put("c", 3)
    assert cache.values() == [1, 3]


def test_another_thread_waits_until_a_lookup_has_ended():
    cache = Recent(2)
    other = threading.Thread(target=cache.clear)

    class Key:
        def __hash__(self):
            return 0

        def __eq__(self, _):
            if other.ident is None:
                other.start()
                other.join(0.05)
            return True

    cache.put(Key(), "kept")
    assert cache.get(Key()) == "kept"
    other.join()
    assert cache.values() == []
