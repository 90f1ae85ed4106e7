(* The programs of benches/sized, line for line. *)
let next seed = seed * 48271 mod 2147483647

module Red_black = struct
  type colour = Red | Black
  type tree = Leaf | Node of colour * tree * int * tree

  let balance colour left key right = match colour, left, right with
    | Black, Node (Red, Node (Red, a, x, b), y, c), d | Black, Node (Red, a, x, Node (Red, b, y, c)), d ->
        Node (Red, Node (Black, a, x, b), y, Node (Black, c, key, d))
    | Black, a, Node (Red, Node (Red, b, y, c), z, d) | Black, a, Node (Red, b, y, Node (Red, c, z, d)) ->
        Node (Red, Node (Black, a, key, b), y, Node (Black, c, z, d))
    | _ -> Node (colour, left, key, right)

  let rec add tree (x : int) = match tree with
    | Leaf -> Node (Red, Leaf, x, Leaf)
    | Node (colour, left, y, right) ->
        if x < y then balance colour (add left x) y right else if x > y then balance colour left y (add right x) else tree

  let insert tree x = match add tree x with Node (_, left, y, right) -> Node (Black, left, y, right) | Leaf -> Leaf
  let rec total = function Leaf -> 0 | Node (_, left, x, right) -> total left + x + total right
  let rec fill tree seed n = if n <= 0 then tree else fill (insert tree (seed mod 200_000)) (next seed) (n - 1)
  let main n = total (fill Leaf 1 n)
end

module Trie = struct
  type trie = Empty | Count of int | Fork of trie * trie

  let rec add trie key bits =
    if bits <= 0 then (match trie with Count k -> Count (k + 1) | _ -> Count 1)
    else
      let zero, one = match trie with Fork (zero, one) -> zero, one | _ -> Empty, Empty in
      if key land 1 = 0 then Fork (add zero (key lsr 1) (bits - 1), one) else Fork (zero, add one (key lsr 1) (bits - 1))

  let rec squares = function Empty -> 0 | Count k -> k * k | Fork (zero, one) -> squares zero + squares one
  let rec fill trie seed n = if n <= 0 then trie else fill (add trie seed 16) (next seed) (n - 1)
  let main n = squares (fill Empty 1 n)
end

module Leftist_heap = struct
  type heap = Empty | Heap of int * int * heap * heap

  let rank = function Empty -> 0 | Heap (r, _, _, _) -> r
  let node x a b = if rank a >= rank b then Heap (rank b + 1, x, a, b) else Heap (rank a + 1, x, b, a)

  let rec meld a b = match a, b with
    | Empty, _ -> b
    | _, Empty -> a
    | Heap (_, x, al, ar), Heap (_, y, bl, br) -> if x <= y then node x al (meld ar b) else node y bl (meld a br)

  let rec fill heap seed n = if n <= 0 then heap else fill (meld (Heap (1, seed, Empty, Empty)) heap) (next seed) (n - 1)

  let rec drain heap hash = match heap with
    | Empty -> hash
    | Heap (_, x, left, right) -> drain (meld left right) ((hash * 31 + x) land 0xffffffff)

  let main n = drain (fill Empty 1 n) 0
end

(* A loop over references, since a float that is passed to a function is boxed. *)
let mandelbrot n =
  let scale k = 2.0 *. float k /. float n and sum = ref 0 in
  for y = 0 to n - 1 do
    for x = 0 to n - 1 do
      let cr = scale x -. 1.5 and ci = scale y -. 1.0 and r = ref 0.0 and i = ref 0.0 and turns = ref 0 in
      while !turns < 100 && !r *. !r +. !i *. !i <= 4.0 do
        let real = !r *. !r -. !i *. !i +. cr in
        i := 2.0 *. !r *. !i +. ci;
        r := real;
        incr turns
      done;
      sum := !sum + !turns
    done
  done;
  !sum

let spectral_norm n =
  let entry i j = 1.0 /. float ((i + j) * (i + j + 1) / 2 + i + 1) in
  let times transposed v = Array.init n (fun i ->
    let sum = ref 0.0 in
    for j = 0 to n - 1 do sum := !sum +. (if transposed then entry j i else entry i j) *. v.(j) done;
    !sum) in
  let step v = times true (times false v) in
  let product u v = Array.fold_left (+.) 0.0 (Array.map2 ( *. ) u v) in
  let rec repeat k u = if k <= 0 then u else repeat (k - 1) (step u) in
  let u = repeat 19 (Array.make n 1.0) in
  int_of_float (1.0e9 *. sqrt (product u (step u) /. product u u))

let life n =
  let next grid = Array.init n (fun y ->
    let above = grid.((y + n - 1) mod n) and here = grid.(y) and below = grid.((y + 1) mod n) in
    Array.init n (fun x ->
      let left = if x = 0 then n - 1 else x - 1 and right = if x = n - 1 then 0 else x + 1 in
      let three (row : int array) = row.(left) + row.(x) + row.(right) in
      let around = three above + three here + three below in
      if around = 3 then 1 else if around = 4 then here.(x) else 0)) in
  let rec run k grid = if k <= 0 then grid else run (k - 1) (next grid) in
  let first = Array.init n (fun y -> Array.init n (fun x -> ((x * 7919 + y * 104729) * (x + y) / 13) land 1)) in
  Array.fold_left (Array.fold_left (+)) 0 (run 20 first)

let hash_table n =
  let slots = Array.make 65536 None in
  let rec probe (key : int) at left =
    if left <= 0 then failwith "the table is full"
    else match slots.(at) with
      | None -> slots.(at) <- Some key; 1
      | Some other -> if other = key then 0 else probe key ((at + 1) land 65535) (left - 1) in
  let insert key = probe key (((key * 40503) lsr 4) land 65535) 65536 in
  let rec fill seed n count = if n <= 0 then count else fill (next seed) (n - 1) (count + insert (seed mod 40_000)) in
  fill 1 n 0

module Lexer = struct
  type token = Word of string | Space of int | Line

  let rec skip test t i = if i < String.length t && test t.[i] then skip test t (i + 1) else i

  (* It gathers them backwards, since this OCaml would recurse for each token. *)
  let rec tokens t i found =
    if i >= String.length t then List.rev found
    else if t.[i] = '\n' then tokens t (i + 1) (Line :: found)
    else if t.[i] = ' ' then let j = skip (fun c -> c = ' ') t (i + 1) in tokens t j (Space (j - i) :: found)
    else let j = skip (fun c -> c > ' ') t (i + 1) in tokens t j (Word (String.sub t i (j - i)) :: found)

  let weight = function Word "the" -> 1000 | Word word -> String.length word | Space n -> 7 * n | Line -> 3
  let main file = List.fold_left (fun hash token -> (hash * 31 + weight token) land 0xffffffff) 0 (tokens file 0 [])
end

module Evaluator = struct
  type term = Number of int | Variable of int | Add of term * term | Multiply of term * term | Let of term * term

  let rec lookup scope k = match scope with [] -> 0 | x :: rest -> if k = 0 then x else lookup rest (k - 1)

  let rec value scope = function
    | Number n -> n
    | Variable k -> lookup scope k
    | Add (a, b) -> (value scope a + value scope b) land 0xfffffff
    | Multiply (a, b) -> (value scope a * value scope b) land 0xfffffff
    | Let (bound, body) -> value (value scope bound :: scope) body

  let rec pair terms i = match terms with
    | a :: b :: rest ->
        (if i mod 5 = 0 then Multiply (a, b) else if i mod 5 = 3 then Let (a, b) else Add (a, b)) :: pair rest (i + 1)
    | _ -> terms

  let rec tree terms levels = if levels <= 0 then terms else tree (pair terms levels) (levels - 1)

  let main n =
    let term = List.hd (tree (List.init 1024 (fun i -> if i mod 3 = 0 then Number i else Variable (i mod 4))) 10) in
    let rec go i sum = if i >= n then sum else go (i + 1) (sum + value [i; i + 1; 2; 3] term) in
    go 0 0
end

let comprehension n =
  let rec range from until = if from >= until then [] else from :: range (from + 1) until in
  let row a =
    range 1 n |> List.filter (fun b -> (a + b) mod 3 <> 0) |> List.map (fun b -> (a * b, b))
    |> List.fold_left (fun total (x, y) -> total + x mod 7 + y) 0 in
  range 1 n |> List.map row |> List.fold_left (+) 0

let () =
  let argument = Sys.argv.(2) in
  let file () =
    let channel = open_in_bin (String.sub argument 1 (String.length argument - 1)) in
    really_input_string channel (in_channel_length channel) in
  let programs = [
    "red_black", Red_black.main; "trie", Trie.main; "leftist_heap", Leftist_heap.main; "mandelbrot", mandelbrot;
    "spectral_norm", spectral_norm; "life", life; "hash_table", hash_table; "evaluator", Evaluator.main;
    "comprehension", comprehension ] in
  Printf.printf "%d\n" (match Sys.argv.(1) with
    | "lexer" -> Lexer.main (file ())
    | name -> List.assoc name programs (int_of_string argument))
