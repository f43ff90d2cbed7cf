"""How fast does the parser read, in simulated time, beside a person?"""

from launch.inspect.parser_bench import ParserBench

MS_A_CYCLE = 10
# Adults' silent reading of non-fiction: Brysbaert (2019), Journal of Memory and Language 109.
HUMAN_WORDS_A_MINUTE = 238

LINES = [
    "stop",
    "turn left",
    "go to the striped pyramid",
    "turn left then go to the door",
    "please turn thirty five degrees to your right and walk four metres then face the barred "
    "stalactite and go to it",
]


def main() -> None:
    bench = ParserBench()
    words = cycles = 0
    print("words  ms until accepted  ms a word")
    for line in LINES:
        parse, length = bench.parse(line), len(line.split())
        if not (parse.frames and parse.verdict):
            raise SystemExit(f"not understood: {line}")
        words, cycles = words + length, cycles + parse.verdict
        elapsed = parse.verdict * MS_A_CYCLE
        print(f"{length:5}{elapsed:19}{elapsed / length:11.0f}")
    print(f"over all: {cycles * MS_A_CYCLE / words:.0f} ms a word")
    print(f"a person: {60_000 / HUMAN_WORDS_A_MINUTE:.0f} ms a word")


if __name__ == "__main__":
    main()
