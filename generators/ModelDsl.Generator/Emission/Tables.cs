using ModelDsl.Generator.Definitions;

namespace ModelDsl.Generator.Emission;

/// <summary>The arrays that a kernel's loops read: the indices and literals that differ from one round to the next.</summary>
internal sealed class Tables(string className)
{
    private const int MaxPeriod = 48;

    private readonly List<Action<CodeWriter>> declarations = [];

    /// <summary>Declares a table with a row for each round, and returns its name.</summary>
    public string Add(string name, string type, List<double[]> columns)
    {
        declarations.Add(writer =>
            WriteArray(
                writer,
                $"public static readonly {type}[] {name} = NumberTable.Transpose<{type}>({columns.Count}, ",
                type,
                [.. columns.SelectMany(column => column)],
                ");"
            )
        );
        return $"{className}.{name}";
    }

    public void Write(CodeWriter writer)
    {
        foreach (var declare in declarations)
            declare(writer);
    }

    /// <summary>Writes an array, packed where that is much shorter. The compiler spends as long on a literal as on an operation.</summary>
    public static void WriteArray(CodeWriter writer, string before, string type, double[] numbers, string after)
    {
        var packed = Pack(numbers);
        if (packed.Count + 24 < numbers.Length)
            writer.List($"{before}NumberTable.Unpack<{type}>(", [.. packed.Select(CSharpText.Literal)], ")" + after);
        else
            writer.List(before, [.. numbers.Select(CSharpText.Literal)], after);
    }

    // The inverse of NumberTable.Unpack.
    private static List<double> Pack(double[] numbers)
    {
        List<double> packed = [];
        for (int start = 0; start < numbers.Length; )
        {
            (int Period, int Count) best = (0, 1);
            for (int period = 1; period <= Math.Min(start, MaxPeriod); period++)
            {
                int end = EndOfProgression(numbers, start, period);
                if (end - start > best.Count)
                    best = (period, end - start);
            }

            packed.AddRange([best.Count, best.Period, best.Period == 0 ? numbers[start] : numbers[start] - numbers[start - best.Period]]);
            start += best.Count;
        }

        return packed;
    }

    /// <summary>The end of the run in which each number is, to the bit, the one a period earlier plus the same step.</summary>
    private static int EndOfProgression(double[] numbers, int start, int period)
    {
        double step = numbers[start] - numbers[start - period];
        if (double.IsNaN(step))
            return start;

        int end = start;
        while (end < numbers.Length && HaveSameBits(numbers[end - period] + step, numbers[end]))
            end++;
        return end;
    }

    private static bool HaveSameBits(double a, double b) => BitConverter.DoubleToInt64Bits(a) == BitConverter.DoubleToInt64Bits(b);
}
