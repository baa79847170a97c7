using System.Text.RegularExpressions;
using ModelDsl.Mpi;

namespace ModelDsl.Tests.Clusters;

/// <summary>Compares the binding with the installed C headers.</summary>
public class MpiHeaderTests
{
    [MpiFact]
    public void FunctionsMatch()
    {
        var functions = typeof(MpiApi).GetFields().Where(field => field.FieldType.IsFunctionPointer).ToArray();
        Assert.NotEmpty(functions);
        foreach (string header in MpiFactAttribute.Headers.Select(Text))
        {
            foreach (var function in functions)
            {
                var declared = Regex.Match(header, $@"\bint MPI_{function.Name}\(([^)]*)\)");
                Assert.True(declared.Success, function.Name);
                Assert.Equal(
                    declared.Groups[1].Value.Split(',').Where(text => text != "void").Select(Kind),
                    function.FieldType.GetFunctionPointerParameterTypes().Select(type => type.Name)
                );
            }
        }
    }

    [MpiFact]
    public void ConstantsMatch()
    {
        var (openMpi, mpich, handles) = (Text(MpiFactAttribute.Headers[0]), Text(MpiFactAttribute.Headers[1]), MpiHandles.Mpich);
        foreach (
            var (name, value) in ((string, nint)[])
                [("COMM_WORLD", handles.CommWorld), ("BYTE", handles.Byte), ("DOUBLE", handles.Double), ("SUM", handles.Sum)]
        )
            Assert.Matches($@"#define MPI_{name} .*0x{value:x}\)", mpich);
        Assert.Matches($@"#define MPI_IN_PLACE +\(void \*\) {(int)handles.InPlace:0;-0}\n", mpich);
        Assert.Contains($"#define MPI_THREAD_SERIALIZED {handles.ThreadSerialized}", mpich);
        Assert.Matches(@"#define MPI_IN_PLACE +\(\(void \*\) 1\)", openMpi);
        Assert.Matches(@"\{\s+MPI_THREAD_SINGLE,\s+MPI_THREAD_FUNNELED,\s+MPI_THREAD_SERIALIZED,", openMpi);
    }

    [Fact]
    public void AMissingLibrarySaysHowToInstallIt() =>
        Assert.Matches(
            "'/no/libmpi.so', which MODELDSL_MPI names.*apt-get install openmpi-bin",
            Assert.Throws<DllNotFoundException>(() => MpiLibrary.Load("/no/libmpi.so", null)).Message
        );

    private static string Text(string path) =>
        string.Concat(((string[])[path, path.Replace("mpi.h", "mpi_proto.h")]).Where(File.Exists).Select(File.ReadAllText));

    private static string Kind(string parameter) =>
        parameter.Contains("***")
            ? "IntPtr"
            : parameter.Replace("const ", "").Trim().Split(' ')[0] switch
            {
                "int" => "Int32",
                "char" => "Byte",
                "void" or "MPI_User_function" => "Void",
                _ => "IntPtr",
            } + (parameter.Contains('*') || parameter.Contains('[') ? "*" : "");
}
