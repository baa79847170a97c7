using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;

namespace ModelDsl.Solving;

/// <summary>
/// The first solve in a process is nearly all the runtime's compiler. While the solving thread compiles its way through the guess, this
/// has another thread compile what comes after it. That thread runs no code of the solve.
/// </summary>
internal static class CompileAhead
{
    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static;

    private const string OnlyWithJit = "It runs only where code is compiled at run time, and passes over whatever trimming has removed.";

    /// <summary>A type of each namespace that is compiled, in the order in which a solve needs them.</summary>
    private static readonly Type[] Landmarks =
    [
        typeof(Transcription.NlpStructure),
        typeof(Nlp.InteriorPoint.Filter),
        typeof(Nlp.Kkt.Slack),
        typeof(Round),
    ];

    /// <summary>What the compiler writes for each record, and no solve calls.</summary>
    private static readonly string[] Unused = ["Equals", "GetHashCode", "ToString", "PrintMembers", "op_Equality", "op_Inequality"];

    private static int hasStarted;

    /// <summary>Acts at its first call only, and only if there is a core to spare.</summary>
    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = OnlyWithJit)]
    public static void Start<T>()
        where T : unmanaged, ILanes<T>
    {
        if (Environment.ProcessorCount == 1 || Interlocked.Exchange(ref hasStarted, 1) == 1)
            return;
        if (RuntimeFeature.IsDynamicCodeCompiled)
            new Thread(Run) { IsBackground = true, Name = "ModelDsl compiler" }.UnsafeStart(typeof(T));
    }

    /// <summary>Compiles the methods for some lanes, and returns their number.</summary>
    [RequiresDynamicCode(OnlyWithJit)]
    [RequiresUnreferencedCode(OnlyWithJit)]
    public static int Compile(Type lanes)
    {
        var types = lanes.Assembly.GetTypes().Where(IsWanted).ToLookup(type => type.Namespace);
        int count = 0;
        foreach (var type in Landmarks.SelectMany(landmark => types[landmark.Namespace]))
        {
            var closed = type.IsGenericTypeDefinition ? type.MakeGenericType(lanes) : type;
            foreach (var method in closed.GetMembers(Declared).OfType<MethodBase>().Where(IsWanted))
            {
                RuntimeHelpers.PrepareMethod(method.MethodHandle, closed.IsGenericType ? [lanes.TypeHandle] : null);
                count++;
            }
        }

        return count;
    }

    [RequiresDynamicCode(OnlyWithJit)]
    [RequiresUnreferencedCode(OnlyWithJit)]
    private static void Run(object? lanes)
    {
        try
        {
            Compile((Type)lanes!);
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // An error on this thread would end the process. The solve compiles what is left by itself.
        }
    }

    /// <summary>Throughout the library, the type parameter for lanes is named T.</summary>
    private static bool IsWanted(Type type) =>
        !type.IsInterface && !type.IsSubclassOf(typeof(Delegate)) && type.GetGenericArguments() is [] or [{ Name: "T" }];

    private static bool IsWanted(MethodBase method) =>
        method is { IsAbstract: false, IsGenericMethodDefinition: false }
        && !method.MethodImplementationFlags.HasFlag(MethodImplAttributes.AggressiveInlining)
        && !Unused.Contains(method.Name);
}
