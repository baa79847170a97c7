using System.Collections.Immutable;
using System.Globalization;
using System.Text;

namespace ModelDsl.Modeling;

/// <summary>A constant plus multiples of samples.</summary>
internal sealed record LinearForm(ImmutableArray<(Sample Sample, double Factor)> Parts, double Constant)
{
    public static LinearForm Of(Sample sample) => new([(sample, 1)], 0);

    public LinearForm Plus(LinearForm other) => new(Parts.AddRange(other.Parts), Constant + other.Constant);

    public LinearForm Minus(LinearForm other) => Plus(other.Times(-1));

    public LinearForm Plus(double constant) => this with { Constant = Constant + Finite(constant, "added to") };

    public LinearForm Times(double factor)
    {
        Finite(factor, "multiplied with");
        return new([.. Parts.Select(part => (part.Sample, part.Factor * factor))], Constant * factor);
    }

    /// <summary>The same multiples of other samples.</summary>
    public LinearForm Select(Func<Sample, Sample> change) =>
        this with
        {
            Parts = [.. Parts.Select(part => (change(part.Sample), part.Factor))],
        };

    /// <summary>The form as the user would write it, cut short where it is long.</summary>
    public override string ToString()
    {
        const int Shown = 6;
        var text = new StringBuilder();
        foreach (var (sample, factor) in Parts.Take(Shown))
        {
            text.Append(text.Length == 0 ? (factor < 0 ? "-" : "") : (factor < 0 ? " - " : " + "));
            if (Math.Abs(factor) != 1)
                text.Append(CultureInfo.InvariantCulture, $"{Math.Abs(factor):G6} * ");
            text.Append(sample);
        }

        if (Parts.Length > Shown)
            text.Append(" + ...");
        if (Constant != 0)
            text.Append(CultureInfo.InvariantCulture, $" {(Constant < 0 ? '-' : '+')} {Math.Abs(Constant):G6}");
        return text.ToString();
    }

    private double Finite(double number, string use) =>
        double.IsFinite(number)
            ? number
            : throw new ProblemException(FormattableString.Invariant($"{number} cannot be {use} {this}: a term needs finite numbers."));
}
