using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace ModelDsl.Numerics;

/// <summary>
/// Threads that persist through a solve, the caller among them. Each begins with its own share of the jobs, which is
/// still in its cache from the last run, and then takes what the others have left.
/// </summary>
internal sealed class WorkerPool : IDisposable
{
    /// <summary>Cursors stand a cache line apart.</summary>
    private const int CursorStride = 16;

    /// <summary>Runs follow each other within microseconds, and waking a sleeping thread takes far longer.</summary>
    private const int SpinsBeforeSleep = 4000;

    private readonly Action<int, int> work;
    private readonly int jobs;
    private readonly int[] cursors;
    private readonly Thread[] threads;
    private readonly object gate = new();
    private int generation;
    private int unfinished;
    private int sleepers;
    private volatile bool closed;
    private Exception? failure;

    /// <param name="workers">The number of threads, the caller's included.</param>
    /// <param name="jobs">The number of jobs in each run.</param>
    /// <param name="work">Takes the worker and the job.</param>
    public WorkerPool(int workers, int jobs, Action<int, int> work)
    {
        Workers = workers;
        this.jobs = jobs;
        this.work = work;
        cursors = new int[workers * CursorStride];
        Array.Fill(cursors, jobs);
        threads =
        [
            .. Enumerable
                .Range(1, workers - 1)
                .Select(worker => new Thread(() => Serve(worker)) { IsBackground = true, Name = "ModelDsl worker" }),
        ];
        foreach (var thread in threads)
            thread.UnsafeStart();
    }

    public int Workers { get; }

    /// <summary>Does every job once. An exception in any worker is thrown here, after all have finished.</summary>
    [MethodImpl(Jit.Hot)]
    public void Run()
    {
        Volatile.Write(ref unfinished, jobs);
        for (int worker = 0; worker < Workers; worker++)
            Volatile.Write(ref cursors[worker * CursorStride], FirstJob(worker));
        Announce();
        Drain(0);
        for (var spinner = default(SpinWait); Volatile.Read(ref unfinished) > 0; )
            spinner.SpinOnce(sleep1Threshold: -1);
        if (Interlocked.Exchange(ref failure, null) is { } thrown)
            ExceptionDispatchInfo.Throw(thrown);
    }

    public void Dispose()
    {
        closed = true;
        Announce();
        foreach (var thread in threads)
            thread.Join();
    }

    private int FirstJob(int worker) => (int)((long)jobs * worker / Workers);

    private void Announce()
    {
        Interlocked.Increment(ref generation);
        if (Volatile.Read(ref sleepers) == 0)
            return;
        lock (gate)
            Monitor.PulseAll(gate);
    }

    [MethodImpl(Jit.Hot)]
    private void Serve(int worker)
    {
        for (int seen = 0; ; )
        {
            for (int spin = 0; spin < SpinsBeforeSleep && Volatile.Read(ref generation) == seen; spin++)
                Thread.SpinWait(1);
            if (Volatile.Read(ref generation) == seen)
                Sleep(seen);
            seen = Volatile.Read(ref generation);
            if (closed)
                return;
            Drain(worker);
        }
    }

    private void Sleep(int seen)
    {
        lock (gate)
        {
            Interlocked.Increment(ref sleepers);
            while (Volatile.Read(ref generation) == seen)
                Monitor.Wait(gate);
            Interlocked.Decrement(ref sleepers);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Drain(int worker)
    {
        for (int offset = 0; offset < Workers; offset++)
        {
            int owner = (worker + offset) % Workers,
                end = FirstJob(owner + 1);
            for (int job; (job = Interlocked.Increment(ref cursors[owner * CursorStride]) - 1) < end; )
            {
                try
                {
                    work(worker, job);
                }
                catch (Exception thrown)
                {
                    Interlocked.CompareExchange(ref failure, thrown, null);
                }

                Interlocked.Decrement(ref unfinished);
            }
        }
    }
}
