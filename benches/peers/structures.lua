-- Five of the programs of benches/sized, with tables that are changed in place.
local programs = {}

function programs.trie(n)
  local root, seed = {false, false}, 1
  for _ = 1, n do
    local trie, key = root, seed
    for _ = 1, 15 do
      local side = (key & 1) + 1
      local below = trie[side]
      if not below then below = {false, false}; trie[side] = below end
      trie, key = below, key >> 1
    end
    local side = (key & 1) + 1
    trie[side] = (trie[side] or 0) + 1
    seed = seed * 48271 % 2147483647
  end
  local function squares(trie, bits)
    if not trie then return 0 elseif bits == 0 then return trie * trie end
    return squares(trie[1], bits - 1) + squares(trie[2], bits - 1)
  end
  return squares(root, 16)
end

function programs.leftist_heap(n)
  local function meld(a, b)
    if not a then return b elseif not b then return a end
    if a[2] > b[2] then a, b = b, a end
    local left, right = a[3], meld(a[4], b)
    if (left and left[1] or 0) < right[1] then left, right = right, left end
    a[1], a[3], a[4] = (right and right[1] or 0) + 1, left, right
    return a
  end
  local heap, seed, hash = false, 1, 0
  for _ = 1, n do heap, seed = meld({1, seed, false, false}, heap), seed * 48271 % 2147483647 end
  while heap do hash, heap = (hash * 31 + heap[2]) & 0xffffffff, meld(heap[3], heap[4]) end
  return hash
end

function programs.mandelbrot(n)
  local sum = 0
  for y = 0, n - 1 do
    for x = 0, n - 1 do
      local cr, ci, r, i, turns = 2.0 * x / n - 1.5, 2.0 * y / n - 1.0, 0.0, 0.0, 0
      while turns < 100 and r * r + i * i <= 4.0 do r, i, turns = r * r - i * i + cr, 2.0 * r * i + ci, turns + 1 end
      sum = sum + turns
    end
  end
  return sum
end

function programs.life(n)
  local grid, sum = {}, 0
  for y = 0, n - 1 do
    local row = {}
    for x = 0, n - 1 do row[x + 1] = ((x * 7919 + y * 104729) * (x + y) // 13) & 1 end
    grid[y + 1] = row
  end
  for _ = 1, 20 do
    local after = {}
    for y = 1, n do
      local above, here, below, row = grid[(y + n - 2) % n + 1], grid[y], grid[y % n + 1], {}
      for x = 1, n do
        local l, r = x == 1 and n or x - 1, x == n and 1 or x + 1
        local around = above[l] + above[x] + above[r] + here[l] + here[x] + here[r] + below[l] + below[x] + below[r]
        row[x] = around == 3 and 1 or around == 4 and here[x] or 0
      end
      after[y] = row
    end
    grid = after
  end
  for y = 1, n do for x = 1, n do sum = sum + grid[y][x] end end
  return sum
end

function programs.hash_table(n)
  local slots, seed, count = {}, 1, 0
  for at = 1, 65536 do slots[at] = false end
  for _ = 1, n do
    local key = seed % 40000
    local at = (key * 40503 >> 4) & 65535
    for _ = 1, 65536 do
      local other = slots[at + 1]
      if not other then slots[at + 1], count = key, count + 1; break elseif other == key then break end
      at = (at + 1) & 65535
    end
    seed = seed * 48271 % 2147483647
  end
  return count
end

print(programs[arg[1]](math.tointeger(tonumber(arg[2]))))
