/** Calls `make` once for each key. */
export function memo<Key, Value>(make: (key: Key) => Value, made = new Map<Key, Value>()): (key: Key) => Value {
  return (key) => {
    if (!made.has(key)) made.set(key, make(key));
    return made.get(key) as Value;
  };
}
