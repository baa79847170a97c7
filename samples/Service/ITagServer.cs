namespace ModelDsl.Service;

/// <summary>The plant's side of the loop. For a real one, put a client of its control system here.</summary>
internal interface ITagServer
{
    /// <summary>The values of all tags, once in each period.</summary>
    IAsyncEnumerable<Scan> ScansAsync(CancellationToken stopping);

    Task WriteAsync(IReadOnlyDictionary<string, double> moves, CancellationToken stopping);
}

/// <summary>The tags at one time of the plant's clock. One of bad quality is left out.</summary>
internal sealed record Scan(double Time, IReadOnlyDictionary<string, double> Tags)
{
    public double this[string tag] => Tags.GetValueOrDefault(tag, double.NaN);
}
