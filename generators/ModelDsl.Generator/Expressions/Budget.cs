namespace ModelDsl.Generator.Expressions;

/// <summary>Counts work, and stops it at a size limit or when the build is cancelled.</summary>
internal sealed class Budget(long limit, string unit, CancellationToken cancellation)
{
    public const int Quantities = 100_000;
    public const int ReadingSteps = 30_000_000;
    public const int ValueOperations = 1_000_000;
    public const int DerivativeSteps = 10_000_000;
    public const int HessianEntries = 1_000_000;
    public const int Statements = 300_000;

    private long spent;

    public void Spend(long amount = 1)
    {
        spent += amount;
        if (spent > limit)
            throw new SizeLimitException($"{limit:N0} {unit}");
        cancellation.ThrowIfCancellationRequested();
    }
}

/// <summary>A model is past a size limit, which the message states.</summary>
internal sealed class SizeLimitException(string limit) : Exception(limit);
