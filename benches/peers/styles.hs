{-# LANGUAGE RankNTypes, BangPatterns #-}
-- The programs in other styles, in Haskell: the same algorithms and the same encodings.
module Main (main) where

import Data.Bits (xor, (.&.))
import qualified Data.ByteString.Builder as Out
import qualified Data.ByteString.Char8 as C
import Data.Char (isDigit)
import Data.List (foldl', intersperse, partition, unfoldr)
import System.Environment (getArgs)
import System.IO (stdout)

data Map = Tip | Branch !Int !Map !Int !Int !Map

frequencies :: [Int] -> Int
frequencies = total . foldl' (\counts x -> bump (x `rem` 50000) counts) Tip
  where
    height Tip = 0
    height (Branch h _ _ _ _) = h
    branch l k x r = Branch (max (height l) (height r) + 1) l k x r
    rotateRight (Branch _ o k' x' i) k x r = branch o k' x' (branch i k x r)
    rotateRight l k x r = branch l k x r
    rotateLeft l k x (Branch _ i k' x' o) = branch (branch l k x i) k' x' o
    rotateLeft l k x r = branch l k x r
    balance l@(Branch a ll lk lx lr) k x r
      | a > height r + 1 = rotateRight (if height lr > height ll then rotateLeft ll lk lx lr else l) k x r
    balance l k x r@(Branch b rl rk rx rr)
      | b > height l + 1 = rotateLeft l k x (if height rl > height rr then rotateRight rl rk rx rr else r)
    balance l k x r = branch l k x r
    bump !key Tip = Branch 1 Tip key 1 Tip
    bump key (Branch h l k x r)
      | key < k = balance (bump key l) k x r
      | key > k = balance l k x (bump key r)
      | otherwise = Branch h l k (x + 1) r
    total Tip = 0
    total (Branch _ l k x r) = total l + k * x * x + total r

data Heap = Hollow | Fork !Int !Int !Int !Heap !Heap

heapSort :: [Int] -> Int
heapSort = drain 0 . foldl' (\h x -> merge h (Fork 1 x 0 Hollow Hollow)) Hollow
  where
    rank Hollow = 0
    rank (Fork r _ _ _ _) = r
    fork k x a b = if rank a >= rank b then Fork (rank b + 1) k x a b else Fork (rank a + 1) k x b a
    merge Hollow h = h
    merge h Hollow = h
    merge a@(Fork _ k x l r) b@(Fork _ k' x' l' r') = if k <= k' then fork k x l (merge r b) else fork k' x' l' (merge a r')
    drain !s Hollow = s
    drain s (Fork _ k _ l r) = drain ((s * 31 + k) .&. 0xffffffff) (merge l r)

collatz :: Int -> Int
collatz n = maximum [path i 0 | i <- [1 .. n]]
  where path x !taken = if x <= 1 then taken else path (if x `rem` 2 == 0 then x `quot` 2 else 3 * x + 1) (taken + 1)

data Instruction = Push !Int | Add | Multiply | Copy | Swap | Mask !Int
data Stack = Empty | !Int :> !Stack
infixr 5 :>

times :: Int -> (a -> a) -> a -> a
times n f = go n where go 0 !x = x; go k !x = go (k - 1) (f x)

stackMachine :: Int -> [Int]
stackMachine n = items (times n (\stack -> foldl' execute stack code) (1 :> 0 :> Empty))
  where
    code = [Copy, Push 31, Multiply, Swap, Push 7, Add, Add, Mask 0xffffff, Swap, Push 1, Add, Swap]
    execute stack@(_ :> _) (Push k) = k :> stack
    execute stack@(a :> _) Copy = a :> stack
    execute (a :> rest) (Mask bits) = a .&. bits :> rest
    execute (a :> b :> rest) Add = a + b :> rest
    execute (a :> b :> rest) Multiply = a * b :> rest
    execute (a :> b :> rest) Swap = b :> a :> rest
    execute _ _ = Empty
    items Empty = []
    items (x :> rest) = x : items rest

pipeline :: Int -> Int
pipeline n = sum (zipWith xor [0 ..] [i * j | i <- [0 .. n - 1], j <- [0 .. n - 1], i * j `rem` 3 == 0])

newtype Nat = Nat { iter :: forall a. (a -> a) -> a -> a }
newtype Pair a b = Pair { both :: forall r. (a -> b -> r) -> r }

monus :: Int -> Int -> Int
monus n m = iter (times m predecessor (Nat (times n))) (+ 1) 0
  where
    pair x y = Pair (\k -> k x y)
    predecessor k = Nat (\f x -> both (iter k (\p -> both p (\held y -> pair f $! held y)) (pair id x)) (\_ y -> y))

newtype Scott = Scott { choose :: forall r. r -> (Int -> Scott -> r) -> r }
data Queue = Queue !Scott !Scott !Int

scottQueue :: Int -> Int -> Int
scottQueue size n = let Queue _ _ s = times n turn (Queue (foldl' (flip cons) nil [0 .. size - 1]) nil 0) in s
  where
    nil = Scott const
    cons !x !xs = Scott (\_ more -> more x xs)
    backward xs !rest = choose xs rest (\x ys -> backward ys (cons x rest))
    turn (Queue front back s) =
      choose front (Queue (backward back nil) nil s) (\x rest -> Queue rest (cons ((x * 5 + 1) .&. 0xffff) back) (s + x))

data Stream = Done | More (Int -> (Int, Stream))

stream :: Int -> Int
stream n = total 0 (mapped (\x -> (x * x) .&. 0xffff) (count n 0))
  where
    count :: Int -> Int -> Stream
    count 0 _ = Done
    count k !i = More (\_ -> let !rest = count (k - 1) (i + 1) in (i, rest))
    mapped _ Done = Done
    mapped f (More pull) = More (\u -> case pull u of (x, rest) -> let !y = f x; !more = mapped f rest in (y, more))
    total !s Done = s
    total !s (More pull) = case pull 0 of (x, rest) -> total (s + x) rest

quicksort :: [Int] -> [Int] -> [Int]
quicksort [] rest = rest
quicksort (pivot : others) rest = let (small, large) = partition (< pivot) others in quicksort small (pivot : quicksort large rest)

sieve :: [Int] -> [Int]
sieve [] = []
sieve (p : others) = p : sieve (filter (\k -> k `rem` p /= 0) others)

main :: IO ()
main = do
  name : args <- getArgs
  let number i = read (args !! i)
      ints = unfoldr (C.readInt . C.dropWhile (not . isDigit)) <$> C.readFile (drop 1 (head args))
      list xs = Out.hPutBuilder stdout (Out.char7 '[' <> mconcat (intersperse (Out.string7 ", ") (map Out.intDec xs)) <> Out.string7 "]\n")
  case name of
    "frequencies" -> ints >>= print . frequencies
    "heap_sort" -> ints >>= print . heapSort
    "collatz" -> print (collatz (number 0))
    "stack_machine" -> list (stackMachine (number 0))
    "pipeline" -> print (pipeline (number 0))
    "monus" -> print (monus (number 0) (number 1))
    "scott_queue" -> print (scottQueue (number 0) (number 1))
    "stream" -> print (stream (number 0))
    "quicksort" -> ints >>= list . (`quicksort` [])
    "sieve" -> list (sieve [2 .. number 0])
    _ -> fail ("no program named " ++ name)
