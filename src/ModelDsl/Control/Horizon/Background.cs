namespace ModelDsl.Control;

/// <summary>A thread that runs one job again and again, so that its caller need not wait for it. Only a cancellation allocates.</summary>
internal sealed class Background : IDisposable
{
    private readonly SemaphoreSlim wanted = new(0);
    private readonly ManualResetEventSlim idle = new(true);
    private readonly Thread thread;
    private CancellationTokenSource cancellation = new();
    private volatile bool closed;

    /// <param name="job">Must not throw.</param>
    public Background(Action<CancellationToken> job)
    {
        thread = new(() =>
        {
            for (wanted.Wait(); !closed; wanted.Wait())
            {
                job(cancellation.Token);
                idle.Set();
            }
        })
        {
            IsBackground = true,
            Name = "ModelDsl planner",
        };
        thread.UnsafeStart();
    }

    /// <exception cref="ProblemException">A user's deadline is out of range.</exception>
    public static void Check(TimeSpan? deadline) =>
        OptionRules.Require(
            deadline is not { } time || (time >= TimeSpan.Zero && time.TotalDays <= 1),
            "Deadline",
            "from zero to one day",
            deadline
        );

    /// <summary>Starts the job, which must not be running.</summary>
    public void Start()
    {
        if (cancellation.IsCancellationRequested)
        {
            cancellation.Dispose();
            cancellation = new();
        }

        idle.Reset();
        wanted.Release();
    }

    /// <summary>Waits for at most some time, or for good, and returns whether no job is running.</summary>
    public bool Wait(TimeSpan? limit) =>
        limit is { } time ? idle.Wait(time > TimeSpan.Zero ? time : TimeSpan.Zero) : idle.Wait(Timeout.Infinite);

    public void Cancel() => cancellation.Cancel();

    public void Dispose()
    {
        Cancel();
        idle.Wait();
        closed = true;
        wanted.Release();
        thread.Join();
        wanted.Dispose();
        idle.Dispose();
        cancellation.Dispose();
    }
}
