using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;

namespace ModelDsl.Numerics;

/// <summary>
/// Runs passes over all groups of scenarios and totals what they report. Groups are summed in order within a chunk, and
/// chunks in order. Neither depends on the number of threads, so no bit of a result does. With a slice, the totals are those of all ranks.
/// </summary>
/// <remarks>The last group is padded with copies of the last scenario, which stay copies since they run the same code.</remarks>
internal sealed unsafe class Team<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    private const int MinChunks = 8;
    private const int MaxChunks = 256;

    /// <summary>Chunks are fewer where their partial totals would hold more numbers than this.</summary>
    private const long MaxPartials = 1 << 24;

    private readonly Arena arena = new();
    private readonly WorkerPool pool;
    private readonly Cluster? cluster;
    private readonly int threads;
    private readonly int chunks;
    private readonly T liveInLast;
    private WorkerPool? crew;
    private Action<int, int>? part;
    private Slabs<double> partials;
    private int capacity;
    private Pass<T>? pass;
    private int sums;
    private int maxima;

    /// <param name="scenarios">The number of scenarios in this process.</param>
    /// <param name="threads">The most threads to use.</param>
    /// <param name="largestTally">The most totals that a pass is expected to ask for.</param>
    /// <param name="slice">Their place among those of a cluster, if they are not all.</param>
    public Team(int scenarios, int threads, long largestTally = 1, Slice? slice = null)
    {
        LocalScenarios = scenarios;
        Scenarios = slice?.Total ?? scenarios;
        cluster = slice?.Cluster;
        Groups = (scenarios + T.Count - 1) / T.Count;
        this.threads = threads;
        chunks = (int)Math.Min(Groups, Math.Clamp(MaxPartials / Math.Max(largestTally, 1), MinChunks, MaxChunks));
        var index = default(T);
        for (int lane = 0; lane < T.Count; lane++)
            Lane.At(ref index, lane) = (Groups - 1) * T.Count + lane;
        liveInLast = T.LessThan(index, T.Broadcast(slice?.IsCopy == true ? 0 : scenarios));
        pool = new WorkerPool(Math.Min(threads, chunks), chunks, RunChunk);
    }

    /// <summary>The number of scenarios that the sums run over, on all ranks.</summary>
    public int Scenarios { get; }

    /// <summary>The number of those that the groups hold.</summary>
    public int LocalScenarios { get; }

    public int Groups { get; }

    public int Workers => pool.Workers;

    /// <summary>The sums of the last pass.</summary>
    public Span<double> Sums => new(partials[0], sums);

    /// <summary>The maxima of the last pass.</summary>
    public ReadOnlySpan<double> Maxima => new(partials[0] + sums, maxima);

    public int ScenarioOf(int group, int lane) => Math.Min(group * T.Count + lane, LocalScenarios - 1);

    /// <summary>A split of some work over stages if that is worth it, and the number of workers that the work will then see.</summary>
    public (Split? Split, int Workers) Divide(int stages, long operations) =>
        Groups == 1 && stages > 1 && operations >= Split.MinOperations
            ? (new(stages, Spread), Math.Min(threads, Split.Parts))
            : (null, Workers);

    /// <summary>Makes room for this many totals, so that no pass allocates.</summary>
    public void Reserve(int totals)
    {
        if (totals > capacity)
            partials = arena.Slabs<double>(chunks, capacity = totals);
    }

    [MethodImpl(Jit.Hot)]
    public void Run(Pass<T> pass, int sums = 0, int maxima = 0)
    {
        Reserve(sums + maxima);
        this.pass = pass;
        this.sums = sums;
        this.maxima = maxima;
        pool.Run();
        double* totals = partials[0];
        for (int chunk = 1; chunk < chunks; chunk++)
        {
            double* partial = partials[chunk];
            for (int i = 0; i < sums; i++)
                totals[i] += partial[i];
            for (int i = sums; i < sums + maxima; i++)
                totals[i] = Math.Max(totals[i], partial[i]);
        }

        if (sums + maxima > 0)
            cluster?.Reduce(new(totals, sums), new(totals + sums, maxima));
    }

    public void Dispose()
    {
        pool.Dispose();
        crew?.Dispose();
        arena.Dispose();
    }

    private void Spread(Action<int, int> work)
    {
        part = work;
        (crew ??= new(Math.Min(threads, Split.Parts), Split.Parts, (worker, index) => part(worker, index))).Run();
    }

    [MethodImpl(Jit.Hot)]
    private void RunChunk(int worker, int chunk)
    {
        double* partial = partials[chunk];
        new Span<double>(partial, sums).Clear();
        for (int i = 0; i < maxima; i++)
            partial[sums + i] = double.NegativeInfinity;
        int end = (int)((long)Groups * (chunk + 1) / chunks);
        for (int group = (int)((long)Groups * chunk / chunks); group < end; group++)
            pass!(new Group<T>(worker, group, group == Groups - 1 ? liveInLast : ~default(T), partial, partial + sums));
    }
}
