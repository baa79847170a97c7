using System.Globalization;

namespace ModelDsl.Generator.Tests.RandomModels;

/// <summary>
/// Writes random expressions and statements over the names in scope. Every value stays finite and moderate, though
/// the untaken side of a guard may be NaN. A condition compares with a number of its own, so that no tie is met.
/// </summary>
internal sealed class RandomCode(Random random)
{
    // In a form, a, b and c stand for any value, s for one between -0.9 and 0.9, p for one between 0.5 and 2.5, k for a literal, and t
    // for a test.
    private static readonly string[] Forms =
    [
        "($a + $b)",
        "($a - $b)",
        "($a * $s)",
        "($s * $a)",
        "($a / $p)",
        "(-$a)",
        "($k * $s)",
        "($a / 4)",
        "($a + $b - $c)",
        "($s * $s * $s)",
        "Math.Sin($a)",
        "Math.Cos($a)",
        "Math.Tan($s)",
        "Math.Asin($s)",
        "Math.Acos($s)",
        "Math.Atan($a)",
        "Math.Atan2($a, $p)",
        "double.Atan2($p, $a)",
        "Math.Sinh($s)",
        "Math.Cosh($s)",
        "Math.Tanh($a)",
        "Math.Asinh($a)",
        "Math.Acosh(1 + $p)",
        "Math.Atanh($s)",
        "Math.Exp($s)",
        "Math.Log($p)",
        "Math.Log2($p)",
        "Math.Log10($p)",
        "Math.Log($p, 1 + $p)",
        "Math.Sqrt($p)",
        "Math.Cbrt(-$p)",
        "Math.Pow($p, $s)",
        "Math.Pow($p, 1.875)",
        "Math.Pow($p, -2)",
        "Math.Pow($s + 1e-3, 2)",
        "Math.Pow(-$p, 3)",
        "Math.Pow($s + 1e-3, 7)",
        "Math.Pow(2, $s)",
        "(1 / (1 + Math.Exp(3 * $s)))",
        "Math.Exp(-$p * Math.Cosh($s))",
        "double.SinPi($s)",
        "double.CosPi($s)",
        "double.TanPi($s / 3)",
        "double.AsinPi($s)",
        "double.AcosPi($s)",
        "double.AtanPi($a)",
        "double.Atan2Pi($a, $p)",
        "double.Exp2($s)",
        "double.Exp10($s)",
        "double.ExpM1($s)",
        "double.Exp2M1($s)",
        "double.Exp10M1($s)",
        "double.LogP1($p)",
        "double.Log2P1($p)",
        "double.Log10P1($p)",
        "double.Hypot($a, $p)",
        "double.RootN($p, 4)",
        "double.RootN(-$p, 5)",
        "double.DegreesToRadians($a)",
        "double.RadiansToDegrees($s / 50)",
        "Math.ScaleB($s, 2)",
        "Math.FusedMultiplyAdd($s, $a, $b)",
        "double.Lerp($a, $b, $s)",
        "Math.SinCos($a).Cos",
        "Math.Abs($a + $k)",
        "Math.Min($a + $k, $b)",
        "Math.Max($a, $b + $k)",
        "Math.Clamp($a + $k, -0.5, $p)",
        "(Math.Sign($a + $k) * $b)",
        "Math.CopySign($p, $a + $k)",
        "double.MinNumber($a + $k, $b)",
        "double.MaxNumber($a + $k, Math.Sqrt(-$p))",
        "double.MinMagnitude($a + $k, $b)",
        "double.MaxMagnitude($a, $b + $k)",
        "(Math.Floor($a + $k) * $s)",
        "(Math.Ceiling($a + $k) * $s)",
        "(Math.Round($a + $k) * $s)",
        "(Math.Round($a + $k, MidpointRounding.AwayFromZero) * $s)",
        "(($a + $k) % $p)",
        "((int)($a + $k) % 3 * $s)",
        "Smooth.Step($a, $p)",
        "Smooth.Min($a, $b, 0.5)",
        "Smooth.Max($a, $b, $p)",
        "Smooth.Abs($a, 0.7)",
        "Shared.Line.At($s)",
        "Shared.Surface.At($s, $p)",
        "Shared.Product.Invoke($s, $a)",
        "Shared.Root($a + $k)",
        "Shared.Clipped($a + $k)",
        "Shared.Pair($a, $b).Item2",
        "(new Point($a, $s) + new Point($b, $s)).Product",
        "($t ? $a : $b)",
        "($t ? $a : $b)",
        "($t ? $a : 0)",
        "(($a + $k) switch { < -0.5 => $b, >= 0 and < 1 when $t => $c, > 2 or < 0 => $k, _ => $s })",
        "Enumerable.Range(0, 2).Sum(_ => $s)",
    ];

    private int names;

    /// <summary>What an expression may read.</summary>
    public List<Func<string>> Readable { get; } = [];

    public List<string> Counters { get; } = [];

    private List<Func<string>> Writable { get; } = [];

    public T Pick<T>(IReadOnlyList<T> choices) => choices[random.Next(choices.Count)];

    public string Literal() => (0.1 + (1.8 * random.NextDouble())).ToString("F5", CultureInfo.InvariantCulture);

    /// <summary>An index below the length, by integer arithmetic on a counter if there is one.</summary>
    public string Index(int length) =>
        Counters.Count == 0 || random.Next(4) == 0
            ? Pick([$"{random.Next(length)}", $"^{1 + random.Next(length)}"])
            : string.Format(
                CultureInfo.InvariantCulture,
                Pick(["{0} % {1}", "({0} + 1) % {1}", "Math.Min({0} / 2, {1} - 1)", "Math.Abs(({0} - 3) % {1})", "({0} << 1 ^ 1) % {1}"]),
                Pick(Counters),
                length
            );

    public string Expression(int depth) => depth <= 0 || random.Next(8) == 0 ? Pick(Readable)() : Fill(Pick(Forms), depth - 1);

    /// <summary>Statements that end by returning a value.</summary>
    public string Body(int depth) =>
        Scoped(() => Declare(depth) + Statements(depth, inLoop: false) + $"return Math.Atan({Expression(2)} + {Pick(Writable)()});\n");

    private string Fill(string form, int depth) =>
        string.Concat(
            form.Split('$')
                .Select(
                    (part, position) =>
                        position == 0
                            ? part
                            : part[0] switch
                            {
                                's' => $"(0.9 * Math.Sin({Expression(depth)}))",
                                'p' => $"(1.5 + Math.Cos({Expression(depth)}))",
                                'k' => Literal(),
                                't' => Test(depth),
                                _ => Expression(depth),
                            } + part[1..]
                )
        );

    private string Test(int depth) =>
        random.Next(depth > 0 ? 9 : 5) switch
        {
            0 when Counters.Count > 0 => $"{Pick(Counters)} % 3 == 1",
            1 => $"({Expression(depth)} + {Literal()}) is > 0.5 and not > 2",
            5 => $"({Test(depth - 1)} && {Test(depth - 1)})",
            6 => $"({Test(depth - 1)} || {Test(depth - 1)})",
            7 => $"!({Test(depth - 1)})",
            8 => $"(({Test(depth - 1)}) {Pick(["^", "==", "&", "|"])} ({Test(depth - 1)}))",
            _ => $"{Expression(depth)} {Pick(["<", "<=", ">", ">="])} {Expression(0)} - {Literal()} / 3",
        };

    private string Statements(int depth, bool inLoop) =>
        Scoped(() => string.Concat(Enumerable.Range(0, random.Next(1, 4)).Select(_ => Statement(depth, inLoop))));

    private string Block(int depth, bool inLoop) => $"{{\n{Statements(depth - 1, inLoop)}}}\n";

    private string Statement(int depth, bool inLoop) =>
        random.Next(depth > 0 ? 15 : 8) switch
        {
            0 => Declare(depth),
            1 => $"{Pick(Writable)()} = Math.Atan({Expression(2)});\n",
            2 => $"{Pick(Writable)()} {Pick(["+=", "-=", "*="])} {Fill("$s", 1)};\n",
            3 => $"({Pick(Writable)()}, {Pick(Writable)()}) = Shared.Pair({Expression(1)}, {Expression(0)});\n",
            4 => $"if (Shared.Split({Expression(1)}, out {Pick(Writable)()}, ref {Pick(Writable)()})) {Pick(Writable)()}++;\n",
            5 => $"if ({Test(1)}) return {Expression(1)};\n",
            6 or 7 => inLoop ? $"if ({Test(1)}) {Pick(["break", "continue"])};\n" : $"{Pick(Writable)()} /= {Fill("$p", 0)};\n",
            8 => $"if ({Test(1)})\n{Block(depth, inLoop)}",
            9 => $"if ({Test(1)})\n{Block(depth, inLoop)}else\n{Block(depth, inLoop)}",
            10 => Scoped(() =>
                Counter() is var i
                    ? $"for (int {i} = 0; {i} < {random.Next(1, 4)}{Pick(["", $" && {Test(0)}"])}; {i}++)\n{Block(depth, true)}"
                    : ""
            ),
            11 => Scoped(() =>
                Counter() is var i ? $"int {i} = 0;\nwhile ({i} < 2)\n{{\nif ({Test(0)}) break;\n{i}++;\n{Block(depth, true)}}}\n" : ""
            ),
            12 => Scoped(() => ForEach(depth)),
            13 => $"switch ({Expression(1)} + {Literal()})\n{{\ncase < 0:\ncase > 3:\n{Block(depth, inLoop)}break;\ndefault:\n"
                + $"{Block(depth, inLoop)}break;\ncase > 1 when {Test(0)}:\nreturn {Expression(1)};\n}}\n",
            _ => LocalFunction(),
        };

    private string Declare(int depth)
    {
        string name = NewName();
        (string Code, Func<string> Use) variable = random.Next(5) switch
        {
            0 => ($"double[] {name} = [{Expression(1)}, {Expression(1)}];\n", () => $"{name}[{Index(2)}]"),
            1 => ($"double[] {name} = Shared.Stacked({Expression(1)}, {Expression(0)});\n", () => $"{name}[{Index(3)}]"),
            2 => ($"(double A, double B) {name} = ({Expression(1)}, {Expression(1)});\n", () => $"{name}.{Pick(["A", "B"])}"),
            _ => ($"double {name} = {Expression(depth)};\n", () => name),
        };
        Writable.Add(variable.Use);
        Readable.AddRange([variable.Use, variable.Use, variable.Use]);
        return variable.Code;
    }

    private string ForEach(int depth)
    {
        string name = NewName(),
            header = $"foreach (double {name} in new double[] {{ {Expression(1)}, {Expression(0)} }})\n";
        Readable.AddRange([() => name, () => name]);
        return header + Block(depth, true);
    }

    private string LocalFunction()
    {
        string name = NewName();
        return $"double {name}(double z) => {Pick(Writable)()} += Math.Sin(z * {Expression(1)});\nif ({Test(0)} && "
            + $"{name}({Expression(0)}) > {Literal()}) {name}({Literal()});\n";
    }

    private string Counter()
    {
        Counters.Add(NewName());
        return Counters[^1];
    }

    private string NewName() => $"n{names++}";

    private string Scoped(Func<string> write)
    {
        var (readable, writable, counters) = (Readable.Count, Writable.Count, Counters.Count);
        string code = write();
        Readable.RemoveRange(readable, Readable.Count - readable);
        Writable.RemoveRange(writable, Writable.Count - writable);
        Counters.RemoveRange(counters, Counters.Count - counters);
        return code;
    }
}
