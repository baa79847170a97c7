namespace ModelDsl;

/// <summary>What <see cref="Derivatives.Check"/> found.</summary>
public sealed class DerivativeReport
{
    private const int Shown = 20;

    private readonly string summary;

    internal DerivativeReport(string model, int compared, int skipped, IEnumerable<string> faults)
    {
        Faults = [.. faults];
        summary =
            $"{model}: {compared} comparisons, {Faults.Count} {(Faults.Count == 1 ? "fault" : "faults")}."
            + (skipped > 0 ? $" {skipped} more were not possible, because the model is not finite on both sides of the point." : "");
    }

    /// <summary>Whether nothing was found.</summary>
    public bool Passed => Faults.Count == 0;

    /// <summary>One sentence for each value or derivative that disagrees or is not finite, in the model's names.</summary>
    public IReadOnlyList<string> Faults { get; }

    /// <summary>The counts and the first faults.</summary>
    public override string ToString() => string.Join(Environment.NewLine + "  ", [summary, .. Faults.Take(Shown)]);
}
